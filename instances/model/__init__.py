"""The problem as data: an instance, what it may have, and how a draft becomes one."""
