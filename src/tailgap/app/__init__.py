"""The web app. It needs the extra `app`; start it with `tailgap app`."""
