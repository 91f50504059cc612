from pixelbridge.patch.plan import OutputPlan

class Override:
    def __init__(self, plan: OutputPlan, is_aid: bool = False) -> None: ...
