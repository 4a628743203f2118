"""Doubts, phases, impossible measures, what each user has read, faults on demand, groups and languages.

The judgement itself needs the areas and the settings, so `services.judgement.stored_events` makes it when
the database is opened.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "doubts",
        sa.Column("report_id", NUMBER, autoincrement=False, nullable=False),
        sa.Column("source", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("doubt", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("report_id", "source", name="pk_doubts"),
    )
    op.create_index("ix_doubts_event_id", "doubts", ["event_id"])
    op.create_table(
        "inbox_marks",
        sa.Column("user_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("read_up_to", NUMBER, nullable=False),
        sa.PrimaryKeyConstraint("user_id", name="pk_inbox_marks"),
    )
    op.create_table(
        "ordered_faults",
        sa.Column("user_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("fault", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("user_id", name="pk_ordered_faults"),
    )
    op.create_table(
        "injects",
        sa.Column("number", NUMBER, nullable=False),
        sa.Column("exercise_id", sa.Text(), nullable=False),
        sa.Column("entity_key", sa.Text(), nullable=False),
        sa.Column("inject", sa.Text(), nullable=False),
        sa.Column("seen", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_injects"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_injects_exercise_id", "injects", ["exercise_id"])
    op.create_index("ix_injects_entity_key_seen", "injects", ["entity_key", "seen"])
    op.add_column("events", sa.Column("phase", sa.Text(), nullable=True))
    op.add_column("events", sa.Column("participants", sa.Text(), nullable=True))
    for name in ("language", "browser_language", "full_name", "roster_key"):
        op.add_column("users", sa.Column(name, sa.Text(), nullable=True))
    op.add_column("exercises", sa.Column("stand_ins_due", sa.DateTime(), nullable=True))
    op.create_index("ix_exercises_stand_ins_due", "exercises", ["stand_ins_due"])
    op.add_column("reports", sa.Column("impossible", sa.Text(), nullable=True))
    op.add_column("outbox", sa.Column("exercise_id", sa.Text(), nullable=True))
    op.add_column("outbox", sa.Column("tells_whole", sa.Boolean(), nullable=False, server_default=sa.false()))

    # Nothing that came before counts as unread.
    op.execute(
        "INSERT INTO inbox_marks SELECT user_id, max(number) FROM outbox "
        "WHERE user_id IS NOT NULL GROUP BY user_id"
    )
    feet = "altitude / CASE altitude_unit WHEN 'M' THEN 0.3048 ELSE 1 END"
    knots = "ground_speed / CASE ground_speed_unit WHEN 'KM_H' THEN 1.852 ELSE 1 END"
    op.execute(f"UPDATE reports SET impossible = 'altitude' WHERE {feet} NOT BETWEEN -2000 AND 70000")
    op.execute(
        f"UPDATE reports SET impossible = coalesce(impossible || ' ', '') || 'ground_speed' "
        f"WHERE {knots} > 1000"
    )
