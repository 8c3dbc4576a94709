"""Someone at a browser, who believes only what a page has told them."""

import re
from http.client import HTTPException
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

_CSRF = "c" * 32
_BOUNDARY = "orem-boundary"


class Person:
    def __init__(self, web, session):
        self.web, self.cookie = web, f"sessionid={session}; csrftoken={_CSRF}"

    def send(self, path, body, content_type):
        """The page that follows, or None if the server failed or vanished."""
        cookies = HTTPCookieProcessor()  # carries the message across the redirect
        opener = build_opener(ProxyHandler({}), cookies, _SignedIn(self.cookie))
        headers = {"X-CSRFToken": _CSRF, "Content-Type": content_type}
        try:
            with opener.open(Request(self.web.url + path, body, headers), timeout=300) as page:
                return page.read()
        except (OSError, HTTPException) as failure:
            if getattr(failure, "code", 500) < 500:
                raise
            return None

    def post(self, path, **fields):
        return self.send(path, urlencode(fields).encode(), "application/x-www-form-urlencoded")

    def upload(self, path, content, **fields):
        parts = [(f'name="{name}"', str(value).encode()) for name, value in fields.items()]
        parts.append(('name="upload"; filename="scan.pdf"', content))
        body = b"".join(
            f"--{_BOUNDARY}\r\nContent-Disposition: form-data; {name}\r\n\r\n".encode()
            + value
            + b"\r\n"
            for name, value in parts
        )
        kind = f"multipart/form-data; boundary={_BOUNDARY}"
        return self.send(path, body + f"--{_BOUNDARY}--\r\n".encode(), kind)


class _SignedIn(HTTPCookieProcessor):
    handler_order = 600

    def __init__(self, cookie):
        super().__init__()
        self.cookie = cookie

    def http_request(self, request):
        earlier = request.get_header("Cookie", "")
        request.add_unredirected_header("Cookie", f"{self.cookie}; {earlier}")
        return request


def told(answer, pattern):
    """What the page says, by the pattern's groups. Any other page is a fault."""
    if answer is None:
        return None
    text = " ".join(re.sub("<[^>]*>", " ", answer.decode()).split())
    found = re.search(pattern, text)
    assert found, text
    return found.group(found.lastindex or 0)
