"""Guess a mapping from a file's sheets, and list the doubts about it. `plan` tells the story.

Nothing here makes an instance. The words that the guesses go by are in `notation/data/words.toml`.
"""
