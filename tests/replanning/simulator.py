"""A night as it really goes, one vehicle at a time. It reads the files' JSON, and shares no code with the product.

Drivers follow their sheets. One can be held up, and one can find fewer vehicles than the sheet says.
"""


class Van:
    """`script` is what is left to do: (minute of the plan, what, station, more)."""

    def __init__(self, load):
        self.load, self.late, self.done, self.script, self.is_short = load, 0.0, None, [], False


class Night:
    def __init__(self, scenario):
        self.stock = {station["id"]: station["start"] for station in scenario["stations"]}
        self.vans, self.clock = {}, 0.0

    @property
    def fleet(self):
        return sum(self.stock.values()) + sum(van.load for van in self.vans.values())

    def hand_out(self, scenario, plan):
        """A van first finishes the handling that it has begun, to the load that its new sheet begins with."""
        each, crew = scenario.get("handling_time", 0), scenario.get("crew", [])
        tours = {tour["driver"]: [m for m in tour["moves"] if m["from"] != m["to"]] for tour in plan["tours"]}
        for number in range(1, scenario["drivers"] + 1):
            own = crew[number - 1] if number <= len(crew) else {}
            van, load = self.vans.setdefault(number, Van(0)), own.get("load", 0)
            here, begins = own.get("start_at", scenario["depot"]), own.get("from", 0)
            under_way = [step for step in van.script if step[1] == ("take" if load > van.load else "drop")]
            script = [(minute + van.late, *rest) for minute, *rest in under_way[: abs(load - van.load)]]
            drives = tours.get(number, [])
            for stop, (drive, onward) in enumerate(zip(drives, [*(m["load"] for m in drives[1:]), 0], strict=False)):
                change = drive["load"] - load if stop == 0 else max(0, drive["load"] - load)
                what = "take" if change > 0 else "drop"
                script += [(drive["depart"] + each * (i + 0.5), what, drive["from"], None) for i in range(abs(change))]
                if change > 0 or stop == 0:
                    script.append((drive["depart"] + each * abs(change), "done", drive["from"], stop))
                drop = max(0, drive["load"] - onward)
                script += [(drive["arrive"] - each * (i - 0.5), "drop", drive["to"], None) for i in range(drop, 0, -1)]
                if onward <= drive["load"]:
                    script.append((drive["arrive"], "done", drive["to"], stop + 1))
                load = drive["load"]
            if not drives:
                script += [(begins - each * (i - 0.5), "drop", here, None) for i in range(load, 0, -1)]
            van.script, van.late, van.done, van.is_short = script, 0.0, None, False

    def run_until(self, minute):
        """A van that finds a station empty, or has nothing left to drop, goes on without."""
        while due := [
            (van.script[0][0] + van.late, van.script[0][1] == "take", number)
            for number, van in self.vans.items()
            if van.script and van.script[0][0] + van.late < minute
        ]:
            van = self.vans[min(due)[2]]
            _, what, station, stop = van.script.pop(0)
            if what == "done":
                van.done = stop
            elif (self.stock[station] if what == "take" else van.load) == 0:
                van.is_short = True
            else:
                change = 1 if what == "take" else -1
                van.load, self.stock[station] = van.load + change, self.stock[station] - change
        self.clock = minute
