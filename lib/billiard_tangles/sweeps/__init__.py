"""One-parameter families of tables, and the stages that measure their members."""
