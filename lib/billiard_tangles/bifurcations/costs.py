from billiard_tangles.support.limits import MAX_DIAGRAM_PERIOD as MAX_DIAGRAM_PERIOD  # FORWARD
