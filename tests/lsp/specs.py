CHAIN = """\
language 2
periods = [jan, feb]
items goods = [pallet]
echelon plant = table("plants.csv")
echelon shop = [york, "Süd 🚲"]

# What a plant charges.
param rate[plant] = table("plants.csv")
param wanted[shop] = {"Süd 🚲": normal(30, 4), york: fuzzy(80, 100, 140)}

supply output: goods at plant {
  cost = rate
  limit = fuzzy(160, 200, 220)
}

lanes ship: goods from plant to shop {
  data = table("lanes.csv", ignore = ["toll"])
  cost = 0.1 * data.km
}

demand orders: goods at shop { quantity = wanted }

constraint cap[p in plant]: sum(ship.flow[pallet, p, "Süd 🚲", t] for t in period) <= 40 * rate[p]

uncertainty { alpha = 0.5; beta = 0.95 }

scenario dear { rate[leeds] = 2 * rate[leeds] }
"""

YAML = """\
language: 2
periods: [jan, feb]
items: {goods: [pallet]}
echelon:
  plant: table("plants.csv")
  shop: [york, Süd 🚲]
param:
  rate[plant]: table("plants.csv")
supply:
  output: {items: goods, at: plant, cost: rate}
lanes:
  ship:
    items: goods
    from: plant
    to: shop
    data: table("lanes.csv", ignore = ["toll"])
    cost: 0.1 * data.km
demand:
  orders:
    items: goods
    at: shop
    quantity[shop]:
      Süd 🚲: normal(30, 4)
      york: 50
constraint:
  cap[p in plant]: sum(ship.flow[pallet, p, "Süd 🚲", t] for t in period) <= 40 * rate[p]
uncertainty:
  beta: 0.95
"""
