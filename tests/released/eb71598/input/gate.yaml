# a small exchange
servers: 3
load: 80%
threshold: 4
thresholds: [1, 4, inf]
service_rate: 1/3
