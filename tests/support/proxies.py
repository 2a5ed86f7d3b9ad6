"""A proxy on loopback that loses the reply to a Redis transaction."""

import select
import socket
import socketserver
import threading
from contextlib import suppress


class LossyProxy(socketserver.ThreadingTCPServer):
    """After `lose_reply(word)`, the next transaction with that word is carried out, and its connection then breaks."""

    daemon_threads = True

    def __init__(self, redis_url):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.socket_path = redis_url.removeprefix("unix://")
        self.url = f"redis://127.0.0.1:{self.server_address[1]}"
        self.word = None
        self.losses = 0
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def lose_reply(self, word=b""):
        self.word = word

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.socket(socket.AF_UNIX) as redis, suppress(OSError):
            redis.connect(self.server.socket_path)
            while True:
                source = select.select([self.request, redis], [], [])[0][0]
                if not (data := source.recv(2**20)):
                    return
                (redis if source is self.request else self.request).sendall(data)
                if self.server.word is not None and self.server.word in data and data.endswith(b"\r\nEXEC\r\n"):
                    self.server.word = None
                    self.server.losses += 1
                    redis.recv(2**20)
                    return
