set -e
brokers=${1:-localhost:9092}
prefix=${2:-earmark}

# The key is the ledger, and the partitioner must be Java's.
send() {
  echo "$2" | kcat -P -b "$brokers" -t "$prefix.$1" -k main -X partitioner=murmur2_random
}

send settlements '{"type":"settlement","id":"deposit-4","changes":[{"account":"dave","delta":"1000"}],"covers":{}}'
send withdrawals '{"type":"withdrawal","id":"order-4","reservations":[{"account":"dave","amount":"600"}]}'
