"""What each rule does: read inputs, call the library, write outputs. No mathematics is here."""
