"""Hosts a real Ray cluster on loopback. Prints its address, then adds and removes nodes as told."""

import sys

from ray.cluster_utils import Cluster

NODE = {"num_cpus": 1, "num_gpus": 0, "object_store_memory": 80 * 2**20}

if __name__ == "__main__":
    head = {**NODE, "include_dashboard": False, "no_monitor": True, "include_log_monitor": False}
    cluster = Cluster(initialize_head=True, head_node_args=head)
    print(cluster.address, flush=True)
    for command in sys.stdin:
        if command.strip() == "add":
            cluster.add_node(**NODE, include_log_monitor=False)
        else:
            cluster.remove_node(next(iter(cluster.worker_nodes)), allow_graceful=False)
        print("done", flush=True)
