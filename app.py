"""`python app.py` serves the dashboard; `app:server` is the WSGI entry."""

import sys

if __name__ == "__main__":
    from acaf_app.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))
else:
    from acaf_app.server import start_server

    server, _ = start_server()
