"""The rule engine that the portal, the API and `orem check` share."""
