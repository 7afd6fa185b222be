"""One neuron with whole weights: grown, pruned by Optimal Brain Surgeon, and crystallized.

`growth.py` has the main loop. It draws terms from `menu.py` and fits their weights in `neuron.py`.
`crystal.py` rounds the weights, and `card.py` words the terms.
"""
