import { connect, createServer } from "node:net";

export const API = { produce: 0, endTransaction: 26 };
const ADDRESS_BEARING = [3, 10];

function onFrames(socket, handle) {
  let pending = Buffer.alloc(0);
  socket.on("data", (data) => {
    pending = Buffer.concat([pending, data]);
    while (pending.length >= 4 && pending.length >= 4 + pending.readInt32BE(0)) {
      const frame = pending.subarray(0, 4 + pending.readInt32BE(0));
      pending = pending.subarray(frame.length);
      handle(frame);
    }
  });
}

/** A stand-in for a bad network before one broker, which it makes advertise the proxy's port. */
export async function startProxy(brokerAddress) {
  const [host, port] = brokerAddress.split(":");
  const sockets = new Set();
  const proxy = {
    address: "",
    /** Whether to hang up in place of passing on the answer to a request that the broker got. */
    loses: (_apiKey) => false,
    down: false,
    cut() {
      proxy.down = true;
      for (const socket of sockets) socket.destroy();
    },
    close() {
      proxy.cut();
      server.close();
    },
  };
  const advertised = Buffer.concat([Buffer.from(host), Buffer.alloc(4)]);
  advertised.writeInt32BE(Number(port), host.length);
  const server = createServer((client) => {
    if (proxy.down) return void client.destroy();
    const broker = connect(Number(port), host);
    for (const socket of [client, broker]) {
      sockets.add(socket.setNoDelay(true));
      socket.on("error", () => {});
      socket.on("close", () => {
        sockets.delete(socket);
        client.destroy();
        broker.destroy();
      });
    }
    const asked = [];
    onFrames(client, (frame) => {
      asked.push(frame.readInt16BE(4));
      broker.write(frame);
    });
    onFrames(broker, (frame) => {
      const apiKey = asked.shift();
      if (proxy.loses(apiKey)) return void client.destroy();
      const at = ADDRESS_BEARING.includes(apiKey) ? frame.indexOf(advertised) : -1;
      if (at >= 0) frame.writeInt32BE(server.address().port, at + host.length);
      client.write(frame);
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  proxy.address = `127.0.0.1:${server.address().port}`;
  return proxy;
}
