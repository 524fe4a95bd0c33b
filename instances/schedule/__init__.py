"""The answer: a schedule, how a sequence is decoded into one, its checker and its file."""
