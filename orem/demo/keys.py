"""The operator's demonstration key, old enough to have signed the demo's history."""

from documents.services import demo, keys
from orem.demo.world import World


def load(world: World) -> None:
    keys.generate_key(actor=None, now=world.now - demo.HISTORY, life=demo.HISTORY + keys.KEY_LIFE)
