"""A plan in money: what each row costs, the totals, the objective's lines, and the cost to serve.

Start reading at `plans.py`.
"""
