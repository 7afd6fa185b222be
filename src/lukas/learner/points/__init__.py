"""One neuron with whole weights: grown, pruned by Optimal Brain Surgeon, and crystallized.

`growth.py` has the main loop. It draws terms from `candidates.py`, and `neuron.py` fits their
weights. `crystal.py` rounds the weights, and `card.py` words the terms.
"""
