# Tour covers of street networks. No reference values are known.
name: street-tours
instances: [{suite: streets}]
runs:
  - problem: tour-cover
    algorithms: [auto]
time_limit: 30
