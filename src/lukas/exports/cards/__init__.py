"""A score as a card: an item for each column, with bands that exclude each other.

`bands.py` cuts a column into bands, `items.py` gathers a rule's terms into items, and `card.py`
adds the scale and the risks. `table.py` words it all once, and `writers.py` sets that in a format.
"""
