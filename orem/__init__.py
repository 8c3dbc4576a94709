"""The project: settings, URLs, the `orem` command and the demo."""
