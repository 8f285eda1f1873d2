"""What the rules of the workflow share: recipes, stamps, resources and the running of steps."""
