"""What is asked of a broker that the tests cannot start. Proton stands in for it, under its name."""

import threading

import pytest
from proton import symbol
from proton.handlers import MessagingHandler
from proton.reactor import Container

from tests.channels.test_misbehaving_neighbours import sent_once
from tests.support import peers


class Broker(MessagingHandler):
    def __init__(self, product):
        super().__init__()
        self.product, self.port, self.ready, self.asked = product, peers.free_port(), threading.Event(), []

    def on_start(self, event):
        self.listener = event.container.listen(f"127.0.0.1:{self.port}")
        self.ready.set()

    def on_connection_opening(self, event):
        event.connection.properties = {symbol("product"): self.product}

    def on_link_opening(self, event):
        event.link.target.copy(event.link.remote_target)
        self.asked.append(event.link.remote_target.capabilities.format())

    def on_connection_closing(self, event):
        self.listener.close()


@pytest.mark.parametrize(("product", "is_asked"), [("apache-activemq-artemis", True), ("another", False)])
def test_artemis_is_asked_for_a_queue_and_not_a_topic(open_ladr, product, is_asked):
    broker = Broker(product)
    threading.Thread(target=Container(broker).run, daemon=True).start()
    broker.ready.wait(30)
    ladr = open_ladr(amqp_url=f"amqp://127.0.0.1:{broker.port}")
    assert sent_once(ladr, channels=["amqp"]) == ("delivered", None)
    assert [b"queue" in one for one in broker.asked] == [is_asked]
