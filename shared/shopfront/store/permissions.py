"""What a Redis user must be allowed, and the check of that at the start."""

import redis as redis_py

from shopfront.errors import ShopfrontError
from shopfront.store.connection import Redis
from shopfront.store.keys import CHANGES, PREFIX

ACL_RULES = (
    f"~{PREFIX}:* ~_kombu.binding* &{PREFIX}:* "
    "+@read +@write +@transaction +@pubsub +@connection -@dangerous +time +info"
)
_KEY = f"{PREFIX}:probe"
_BEGINNING = (f"WATCH {_KEY}", "MULTI")
# Each other command that Shopfront or Celery sends, with arguments of the right form. Only the metrics need INFO.
COMMANDS = (
    "PING", "TIME", "UNWATCH", f"PUBLISH {CHANGES} x", f"SUBSCRIBE {CHANGES}",
    "SADD _kombu.binding.shopfront x", f"MEMORY USAGE {_KEY}", f"XADD {_KEY} * x x",
    *(f"{name} {_KEY}" for name in ("EXISTS", "UNLINK", "GET", "HGETALL", "LLEN", "SCARD", "SMEMBERS", "SRANDMEMBER",
                                    "ZCARD")),
    *(f"{name} {_KEY} 1" for name in ("EXPIRE", "SET", "INCRBY", "HGET", "HMGET", "HDEL", "LPUSH", "RPUSH", "BRPOP",
                                      "LINDEX", "SREM", "SMISMEMBER", "ZREM", "ZRANK", "ZSCORE")),
    *(f"{name} {_KEY} 1 1" for name in ("HSET", "HINCRBY", "HINCRBYFLOAT", "LRANGE", "XRANGE", "ZADD", "ZRANGE",
                                        "ZRANGEBYSCORE", "ZREVRANGEBYSCORE", "ZREMRANGEBYSCORE")),
)  # fmt: skip


def check_permissions(client: Redis) -> None:
    """Raise ShopfrontError with all that the user's ACL forbids.

    Redis checks a command when it is queued in a transaction. This one is discarded, so nothing is written.
    """
    connection = client.connection_pool.get_connection()
    try:
        forbidden = [command for command in _BEGINNING if _is_forbidden(connection, command)]
        forbidden = forbidden or [command for command in COMMANDS if _is_forbidden(connection, command)]
    finally:
        # Which discards the transaction.
        connection.disconnect()
        client.connection_pool.release(connection)
    if forbidden:
        listed = ", ".join(" ".join(command.split()[:2]).removesuffix(f" {_KEY}") for command in forbidden)
        raise ShopfrontError(f"the Redis user's ACL forbids: {listed}. Give it these rules: {ACL_RULES}")


def _is_forbidden(connection: redis_py.Connection, command: str) -> bool:
    try:
        connection.send_command(*command.split())  # type: ignore[no-untyped-call]
        connection.read_response()
    except redis_py.ResponseError as error:
        return isinstance(error, redis_py.exceptions.NoPermissionError)
    return False
