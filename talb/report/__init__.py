"""Pictures, pages and terminal drawings."""
