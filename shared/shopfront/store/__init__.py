"""Everything that is kept in Redis, and the queue that shares it. docs/architecture.md lists the keys."""
