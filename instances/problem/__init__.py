"""What is asked and what is offered: an instance with its demands and rules, and a solution."""
