"""A pose worker process: it answers requests on the socket it is given until that closes."""

import sys
from multiprocessing.connection import Connection

from analysis.pose.mediapipe_model import PoseModel


def serve(connection: Connection) -> None:
    model = PoseModel()
    try:
        while True:
            method, picture = connection.recv()
            connection.send(getattr(model, method)(picture))
    except (EOFError, ConnectionError):
        return


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
