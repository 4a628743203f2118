"""What the API and the pages share: the request's context, its input, and its errors."""
