"""The HTTP port: every RPC as JSON, its OpenAPI description, and the console's files."""
