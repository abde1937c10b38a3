"""The HTTP side: the server, who may use it, uploads, downloads and the API."""
