"""Holds the product at a chosen write to PostgreSQL, so that a kill is sure to land in its work.

Each changed row passes the gate twice: as it is written, and as its transaction commits. A process
killed at the second has its work committed and never learns of it.
"""

from contextlib import suppress

import psycopg

_INSTALL = """
    CREATE SEQUENCE gate MINVALUE -1000000 START 1;
    CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF nextval('gate') = 0 THEN
            PERFORM pg_advisory_lock_shared(1);
            PERFORM pg_advisory_unlock_shared(1);
        END IF;
        RETURN NULL;
    END $$
"""
_TABLES = """
    SELECT tablename FROM pg_tables
    WHERE tablename ~ '^(core|registry|documents|forms_app|settlements|ledger)_'
"""
_HELD = """
    SELECT pid, query FROM pg_stat_activity JOIN pg_locks USING (pid)
    WHERE locktype = 'advisory' AND objid = 1 AND NOT granted
"""


class Gate:
    def __init__(self, url):
        self.url = url
        self.connect()
        self.sql(_INSTALL)
        for (table,) in self.sql(_TABLES):
            # A job's heartbeat and progress are no part of its work.
            writes = "INSERT OR UPDATE OF state" if table == "core_job" else "INSERT OR UPDATE"
            for name, timing in ("write", "IMMEDIATE"), ("commit", "DEFERRED"):
                self.sql(
                    f"CREATE CONSTRAINT TRIGGER gate_{name} AFTER {writes} ON {table} "
                    f"DEFERRABLE INITIALLY {timing} FOR EACH ROW EXECUTE FUNCTION gate()"
                )

    def connect(self):
        self.connection = psycopg.connect(self.url, autocommit=True)

    def sql(self, query, *arguments):
        cursor = self.connection.execute(query, arguments or None)
        return cursor.fetchall() if cursor.description else []

    def close_at(self, write):
        self.sql("SELECT pg_advisory_lock(1), setval('gate', %s)", -write)

    def open(self):
        with suppress(psycopg.OperationalError):  # the server's death has opened it
            self.sql("SELECT setval('gate', 1), pg_advisory_unlock_all()")

    def held(self):
        """The backend that waits at the gate and its statement, if there is one."""
        return next(iter(self.sql(_HELD)), None)

    def is_in_transaction(self, backend):
        return bool(
            self.sql("SELECT 1 FROM pg_stat_activity WHERE pid = %s AND state <> 'idle'", backend)
        )
