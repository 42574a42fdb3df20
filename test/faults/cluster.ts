import { Deployment } from "./deployment.js";
import type { Servers } from "./servers.js";
import type { Service } from "./service.js";
import type { Fault, Report, TrialOptions } from "./trial.js";

/** The services, their one broker and their database are all mistreated. */
export function clusterTrial(servers: Servers, options: TrialOptions): Promise<Report> {
  const { kafka, postgres } = servers;
  return Deployment.endure(servers, options, (deployment) => {
    const { schedulers, projectors, trial } = deployment;
    const kill = (...groups: Service[][]): Fault =>
      deployment.underLoad(() => deployment.kill(...groups));
    const pause = (group: Service[]): Fault =>
      deployment.underLoad(async () => {
        const [victim, other] = trial.random.chance(0.5) ? group : group.toReversed();
        const from = other.output.length;
        victim.child.signal("SIGSTOP");
        await deployment.until("the other to take over", () =>
          victim.partitions.every((partition) =>
            new RegExp(`"partition":${partition},.*"(deciding|publishing)"`).test(
              other.output.slice(from),
            ),
          ),
        );
        victim.child.signal("SIGCONT");
      });
    const restart = (server, isCrash: boolean): Fault =>
      deployment.underLoad(async () => {
        if (isCrash) await server.kill();
        await server.restart();
      });
    return {
      "kill -9 of a scheduler and a projector": kill(schedulers, projectors),
      "SIGSTOP of a scheduler": pause(schedulers),
      "SIGSTOP of a projector": pause(projectors),
      "crash of the database": restart(postgres, true),
      "kill -9 of the broker": restart(kafka, true),
      "kill -9 of a scheduler": kill(schedulers),
      "kill -9 of a projector": kill(projectors),
      "restart of the database": restart(postgres, false),
      "restart of the broker": restart(kafka, false),
    };
  });
}
