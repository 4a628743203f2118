"""The change feed, its publication by AMQP, the inbox's wording, forms that act once, and debriefs."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("revisions", sa.Column("history", sa.Text(), nullable=False, server_default=""))
    op.execute(sa.text("UPDATE revisions SET history = :first").bindparams(first=secrets.token_hex(4)))
    op.create_table(
        "past_histories",
        sa.Column("id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("last_cursor", NUMBER, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_past_histories"),
    )
    op.add_column("summaries", sa.Column("changed", NUMBER, nullable=False, server_default="0"))
    op.execute('UPDATE summaries SET changed = "cursor"')
    op.create_index("ix_summaries_changed_event_id", "summaries", ["changed", "event_id"])
    op.create_index("ix_summaries_last_time", "summaries", ["last_time"])
    op.add_column("event_aliases", sa.Column("contributor_codes", sa.Text(), nullable=True))
    op.create_table(
        "limited_changes",
        sa.Column("number", NUMBER, autoincrement=False, nullable=False),
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("audience", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_limited_changes"),
    )
    op.create_table(
        "report_changes",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("number", NUMBER, nullable=False),
        sa.Column("report_id", NUMBER, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_report_changes"),
    )
    op.create_index("ix_report_changes_event_id_number", "report_changes", ["event_id", "number"])
    op.create_table(
        "publications",
        sa.Column("user_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("generation", NUMBER, nullable=False),
        sa.Column("cursor", sa.Text(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("user_id", name="pk_publications"),
    )
    op.add_column("outbox", sa.Column("own_subject", sa.Text(), nullable=True))
    op.add_column("outbox", sa.Column("own_text", sa.Text(), nullable=True))
    op.add_column("outbox", sa.Column("exercise_time", sa.DateTime(), nullable=True))
    op.add_column("outbox", sa.Column("is_copy", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "sent_forms",
        sa.Column("id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("received", sa.DateTime(), nullable=False),
        sa.Column("reply", sa.LargeBinary(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_sent_forms"),
    )
    op.create_index("ix_sent_forms_received", "sent_forms", ["received"])
    op.create_table(
        "debriefs",
        sa.Column("exercise_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("debrief", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("exercise_id", name="pk_debriefs"),
    )
    op.create_table(
        "observations",
        sa.Column("number", NUMBER, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("exercise_id", sa.Text(), nullable=False),
        sa.Column("observation", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_observations"),
    )
    op.create_index("ix_observations_exercise_id", "observations", ["exercise_id"])
