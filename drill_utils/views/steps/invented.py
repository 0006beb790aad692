"""A small invented case, to teach a step that the analyst's own case does not use."""

FILES = {
    "plan.toml": """provenance = "Invented for teaching. No figure here is real, or taken from your case."
year = 2024
[economics]
discount_rate = 0.08
oil_value = 150
[prices]
low = { chance = 0.25, factor = 0.6 }
middle = { chance = 0.5, factor = 1.0 }
high = { chance = 0.25, factor = 1.4 }
""",
    "projects.csv": """name,play,cost,pos,mefs,development_cost,oil_p90,oil_p50,oil_p10,npv
Invented reef,Reef,5000,,150,28000,,,,
Invented fan,Fan,4000,0.3,,,60,250,1200,
Invented delta,Delta,3000,0.4,,,50,150,450,20000
""",
    "estimates.csv": """project,quantity,low,mode,high,expert,weight
Invented reef,source,0.8,0.9,1,Simulated 1,2
Invented reef,source,0.7,0.85,0.95,Simulated 2,1
Invented reef,reservoir,0.5,0.7,0.8,Simulated 1,2
Invented reef,reservoir,0.2,0.4,0.6,Simulated 2,1
Invented reef,preservation,0.7,0.85,0.95,Simulated 1,2
Invented reef,preservation,0.75,0.9,1,Simulated 2,1
Invented reef,seal,0.6,0.75,0.9,Simulated 1,2
Invented reef,seal,0.5,0.7,0.8,Simulated 2,1
Invented reef,migration,0.7,0.8,0.9,Simulated 1,2
Invented reef,migration,0.6,0.85,0.95,Simulated 2,1
Invented reef,area,3,9,25,,
Invented reef,thickness,8,20,40,,
Invented reef,porosity,0.08,0.12,0.18,,
Invented reef,oil_saturation,0.55,0.7,0.8,,
Invented reef,oil_density,,0.85,,,
Invented reef,oil_volume_factor,1.1,1.2,1.4,,
Invented reef,oil_recovery,0.15,0.25,0.35,,
""",
    "history.csv": """well,year,play,source,reservoir,preservation,seal,migration,predicted_pos,success
W1,2015,Reef,1,1,1,1,1,0.45,1
W2,2016,Reef,1,0,1,1,1,0.3,0
W3,2016,Fan,0,1,1,1,0,0.15,0
W4,2017,Reef,1,1,0,0,1,0.25,0
W5,2018,Fan,1,1,1,1,1,0.5,1
W6,2018,Reef,1,0,1,0,1,0.15,0
W7,2019,Reef,1,1,1,1,1,0.35,1
W8,2020,Fan,1,1,1,1,0,0.45,0
W9,2021,Reef,0,0,0,1,0,0.1,0
W10,2021,Reef,1,1,1,1,1,0.65,1
W11,2022,Fan,1,0,1,1,,0.3,0
W12,2023,Reef,1,1,1,1,1,0.55,1
""",
    "cashflows.csv": """project,year,inflow,outflow
Invented fan,2025,0,14000
Invented fan,2026,9000,12000
Invented fan,2027,26000,5000
Invented fan,2028,24000,5000
Invented fan,2029,18000,4000
Invented fan,2030,11000,4000
""",
}
