"""The Celery side of the queue: its settings, and the messages, which hold no more than a run's name."""

import os

from celery import Celery
from kombu.exceptions import OperationalError

from shopfront.store.address import Address
from shopfront.store.connection import OUTAGES, TIMEOUTS, StoreOutageError, outage_text
from shopfront.store.keys import PREFIX, QUEUES, broker_key

RUN_TASK = "shopfront.run"
ISLAND_TASK = "shopfront.island"  # only workers of release one send it


class Queue:
    """Sends messages to the workers, which consume through `app`. Sending may raise UnavailableError."""

    def __init__(self, url: str) -> None:
        address = Address.parse(url)
        # Celery lets these overrule its settings, and here they could only be another application's.
        for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
            os.environ.pop(f"CELERY_{name}", None)
        sentinels = {"master_name": address.master, "sentinel_kwargs": TIMEOUTS | address.sentinel_options()}
        self.app = Celery("shopfront", set_as_current=False)
        self.app.conf.update(
            broker_url=address.broker_url(),
            broker_use_ssl=address.tls or False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_channel_error_retry=True,  # which is what a full or read-only Redis gives
            broker_transport_options={
                # Leases and the reaper redeliver. kombu's own way never renews its timeout, and after
                # an acknowledgement that fails in an outage, its worker takes no message again.
                "ack_emulation": False,
                "queue_order_strategy": "priority",
                "priority_steps": [0],
                **TIMEOUTS,
                **(sentinels if address.master else {}),
                "max_retries": 1,
            },
            accept_content=["json"],
            task_serializer="json",
            task_ignore_result=True,
            task_queues={broker_key(queue): {"routing_key": broker_key(queue), "exchange": PREFIX} for queue in QUEUES},
            task_default_queue=broker_key(QUEUES[-1]),
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
            task_acks_late=True,
            task_reject_on_worker_lost=True,
            worker_prefetch_multiplier=1,
            worker_disable_prefetch=True,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
        )

    def send_run(self, ref: str, queue: str) -> None:
        """Prompt a worker to take up what has its turn. One of release one takes the run that is named."""
        try:
            self.app.send_task(RUN_TASK, [ref], queue=broker_key(queue))
        except (OperationalError, *OUTAGES) as error:
            raise StoreOutageError(outage_text(error)) from None
