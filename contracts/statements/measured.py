def turned_short(month, lines, misses):
    return []


def punctuality_charge(month, terms):
    return None


def tracking_charge(month, terms):
    return None
