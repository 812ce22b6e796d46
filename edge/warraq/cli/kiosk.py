def serve():pass
def collect():pass
def doctor():pass
