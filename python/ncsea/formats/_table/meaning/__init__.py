"""What the tables of a shop mean. `form` holds the rule for all: a column is understood, or the read stops."""
