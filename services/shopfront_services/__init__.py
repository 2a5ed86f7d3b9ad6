"""The gRPC services. They keep their state in Redis only, and never import the solver."""
