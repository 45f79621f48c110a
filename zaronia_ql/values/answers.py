"""Yes and no as people write them."""

from zaronia_ql.values.errors import InputError, key, shown, unknown

YES, NO = ("yes", "y", "true", "1", "ja"), ("no", "n", "false", "0", "nee")


def yes_or_no(text: str, what: str | None = None) -> bool:
    """`what` is the question, for a refusal that names it."""
    spellings = {key(text), key(text).removesuffix("s")}
    if spellings.isdisjoint(YES + NO):
        raise unknown(what, text, ("no", "yes")) if what else InputError(f"{shown(text)} is neither yes nor no")
    return not spellings.isdisjoint(YES)
