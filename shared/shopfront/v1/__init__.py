"""The `shopfront.v1` messages and gRPC stubs, generated from protos/ by `make stubs`."""
