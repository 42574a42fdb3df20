import json
import sys
from urllib.request import Request, urlopen

gateway = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8080"


def post(path, event):
    headers = {"Content-Type": "application/json"}
    with urlopen(Request(gateway + path, json.dumps(event).encode(), headers)) as response:
        return json.load(response)


# Amounts go as strings, so that no JSON parser rounds them.
changes = [{"account": "carol", "delta": str(5 * 10**18)}]
post("/v1/settlements", {"id": "deposit-3", "changes": changes, "covers": {}})

reservations = [{"account": "carol", "amount": str(10**18 + 1)}]
decision = post("/v1/withdrawals", {"id": "order-5", "reservations": reservations})
print(decision["outcome"], decision["reserved"][0]["amount"])
