# A cluster on AWS for Ray's launcher: one small head, and workers that come and go with the load.
# From a checkout, after `make setup` and `pip install boto3`:
#
#   ray get-auth-token --generate
#   ray up cluster.yaml
#   ray dashboard cluster.yaml          # a tunnel to the head, at http://127.0.0.1:8265
#   distcover submit JOB.yaml --address http://127.0.0.1:8265 --out s3://BUCKET/FOLDER
#   ray down cluster.yaml
#
# It has never been launched; docs/clusters.md says what has been tried.
cluster_name: distcover
auth_mode: token
max_workers: 8
upscaling_speed: 2.0
idle_timeout_minutes: 5

provider:
  type: aws
  region: us-east-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    # The head plans, reads the instances and writes the results. It takes no runs.
    resources: {CPU: 0}
    node_config:
      InstanceType: m6i.xlarge
      # Ubuntu 24.04; Ray's default image is too old for PyArrow. Whoever starts a node, and so the
      # head's role too, needs ssm:GetParameters for this name. Otherwise put the image's id here.
      ImageId: &image resolve:ssm:/aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      BlockDeviceMappings:
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 150}
  workers:
    min_workers: 0
    max_workers: 8
    resources: {}
    node_config:
      InstanceType: c6i.8xlarge
      ImageId: *image
      # Runs lost with a node are retried, so spot instances will do.
      InstanceMarketOptions: {MarketType: spot}

# Each submission brings its own code. This copy is for compiling the kernels ahead, and serves
# every submission in which they are the same.
file_mounts:
  ~/distcover/pyproject.toml: ./pyproject.toml
  ~/distcover/distcover: ./distcover

setup_commands:
  - >-
    python3 -c 'import ensurepip' ||
    (cloud-init status --wait; sudo apt-get update && sudo apt-get install --yes python3-venv)
  - test -x ~/venv/bin/uv || (python3 -m venv ~/venv && ~/venv/bin/pip install uv)
  # A worker that starts next week must get the same Ray as the head.
  - ~/venv/bin/uv pip install --python ~/venv -r ~/distcover/pyproject.toml ray==2.61.0 boto3
  - grep -q venv/bin/activate ~/.bashrc || echo 'source ~/venv/bin/activate' >> ~/.bashrc

head_setup_commands: []

worker_setup_commands:
  - cd ~/distcover && ~/venv/bin/python -m distcover compile

head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --head --port=6379 --dashboard-host=127.0.0.1
    --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
