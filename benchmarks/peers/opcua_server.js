// An OPC UA server on node-opcua and loopback. Usage: node opcua_server.js PORT NODES FOLDER PASSWORD
// Each line of input is JSON: [first node, its value and those of the next nodes, status].
const ua = require("node-opcua");
const [port, count, folder, password] = process.argv.slice(2);

(async () => {
  const trusting = (name) =>
    new ua.OPCUACertificateManager({ rootFolder: `${folder}/${name}`, automaticallyAcceptUnknownCertificate: true });
  const server = new ua.OPCUAServer({
    port: Number(port),
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: trusting("pki"),
    userCertificateManager: trusting("users"),
    serverCapabilities: { operationLimits: { maxNodesPerRead: 500 } },
    userManager: { isValidUser: (user, given) => user === "reader" && given === password },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const nodes = Array.from({ length: Number(count) }, (_, index) =>
    space.getOwnNamespace().addVariable({
      organizedBy: space.rootFolder.objects,
      browseName: `P${index}`,
      nodeId: `s=P${index}`,
      dataType: "BaseDataType",
    }),
  );
  await server.start();
  console.log("ready");
  for await (const line of require("readline").createInterface({ input: process.stdin })) {
    const [first, values, status] = JSON.parse(line);
    values.forEach((value, index) => {
      const dataType = typeof value === "string" ? "String" : "Double";
      nodes[first + index].setValueFromSource({ dataType, value }, ua.StatusCodes[status], new Date());
    });
    console.log("done");
  }
  process.exit();
})();
