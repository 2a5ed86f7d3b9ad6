// Plans a shop from the .proto files alone: node schedule.js HOST:PORT
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const definition = protoLoader.loadSync(["shopfront/v1/instance_service.proto", "shopfront/v1/run_service.proto"], {
  includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
  enums: String,
  longs: Number,
  defaults: true,
});
const { InstanceService, RunService } = grpc.loadPackageDefinition(definition).shopfront.v1;

const { SHOPFRONT_API_KEY: key, SHOPFRONT_CLIENT_CA: authority } = process.env;
const address = process.argv[2] ?? "localhost:50051";
const credentials = authority ? grpc.credentials.createSsl(readFileSync(authority)) : grpc.credentials.createInsecure();
const instances = new InstanceService(address, credentials);
const runs = new RunService(address, credentials);
const metadata = new grpc.Metadata();
if (key) metadata.set("authorization", `Bearer ${key}`);

const call = (service, method, request) =>
  new Promise((resolve, reject) =>
    service[method](request, metadata, (error, response) => (error ? reject(error) : resolve(response))),
  );
const step = (id, durations) => ({
  id,
  options: Object.entries(durations).map(([machine, duration]) => ({ machine, duration })),
});

// With a request id, repeating a create after a lost answer makes nothing twice.
const instance = await call(instances, "CreateInstance", {
  requestId: randomUUID(),
  instance: {
    machines: [{ id: "saw" }, { id: "lathe-1" }, { id: "lathe-2" }],
    jobs: [
      { id: "WO-1", due: 70, operations: [step("cut", { saw: 20 }), step("turn", { "lathe-1": 45, "lathe-2": 60 })] },
      { id: "WO-2", due: 80, operations: [step("cut", { saw: 15 }), step("turn", { "lathe-1": 30, "lathe-2": 40 })] },
    ],
  },
});
let run = await call(runs, "CreateRun", {
  requestId: randomUUID(),
  run: {
    instance: instance.name,
    options: { criteria: ["total_tardiness", "total_workload"], timeLimit: { seconds: 5 } },
  },
});

// The stream ends with the final state. If it breaks, open it again with the last revision.
for await (run of runs.WatchRun({ name: run.name, afterRevision: run.revision }, metadata)) console.error(run.state);
if (!run.result?.plans.length) throw new Error(run.failure || JSON.stringify(run.result?.violations));

const [recommended] = run.result.plans;
console.log(JSON.stringify(recommended.values));
let pageToken = "";
do {
  const page = await call(runs, "ListPlacedOperations", { parent: recommended.name, pageToken });
  for (const { job, operation, machine, start, end } of page.operations) {
    console.log(job, operation, machine, start, end);
  }
  pageToken = page.nextPageToken;
} while (pageToken);
