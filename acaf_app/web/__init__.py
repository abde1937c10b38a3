"""HTTP: access, uploads, downloads and the API."""
