"""Drafts the next migration from the tables: `python scripts/new_migration.py "Add the outbox."`"""

import re
import sys
import tempfile
from pathlib import Path

from alembic import command
from alembic.script import Script, ScriptDirectory

from app.store.database import Database
from app.store.migrate import alembic_config, migrate

config = alembic_config()
number = int(ScriptDirectory.from_config(config).get_current_head() or 0) + 1
with tempfile.TemporaryDirectory() as folder:
    database = Database(Path(folder))
    migrate(database)
    with database.engine.begin() as connection:
        config.attributes["connection"] = connection
        script = command.revision(config, sys.argv[1], autogenerate=True, rev_id=f"{number:04}")
    database.close()

# A migration must run unchanged for ever, so it names SQLAlchemy's types and not SQLModel's.
assert isinstance(script, Script)
path = Path(script.path)
source = re.sub(r"sqlmodel\.sql\.sqltypes\.(?:Auto|UTC)", "sa.", path.read_text())
path.write_text(re.sub(r" *# ### .*\n", "", source))
