"""The HTTP API. It translates requests for the services and selectors that the pages use."""
