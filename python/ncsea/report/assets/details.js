// What the tooltip tells of an operation.

import { jobs, machines, resources } from "./data.js";
import { facts, html, named, strong, sum } from "./dom.js";
import { CHANGE_NAMES, delivery, dueText, duration, jobList, moment, nameList, number, operationText, period, slotText } from "./format.js";
import { state } from "./state.js";
import { causesOf, waitWords } from "./waits.js";

const amountList = (amounts) => amounts.map(([name, count], i) => [i ? ", " : "", `${number(count)} `, named(name)]);

function batchText(o) {
  const { plan } = state;
  const members = plan.batchOf(o);
  const filled = sum(members.map((member) => plan.moreOf(member).size ?? 1));
  const others = members.filter((member) => member !== o).map((member) => plan.jobOf[member]);
  return [`${number(filled)} of ${number(machines[plan.machine[o]].batch)}, `, others.length ? ["with ", jobList(others, 4)] : "alone"];
}

function waitList(o) {
  const causes = causesOf(o);
  const whole = duration(state.plan.wait[o]);
  if (causes.length === 1) return [whole, ", ", waitWords(causes[0])];
  return [whole, causes.map((wait) => html("small", {}, `${duration(wait.time)}: `, waitWords(wait)))];
}

export function details(o) {
  const { plan } = state;
  const [job, change, more, machine] = [plan.jobOf[o], plan.changeOf(o), plan.moreOf(o), machines[plan.machine[o]]];
  const was = change && plan.was[o];
  const needed = plan.resourcesOf(o).map((r) => resources[r].name);
  const paused = plan.paused[o] > 0 && `, and ${duration(plan.paused[o])} paused`;
  const crowding = plan.crowdingOf(o);
  const last = o === plan.stepsOf[job].at(-1);
  return [
    strong(operationText(o)),
    facts(
      machine && ["Machine", named(machine.name), more.pinned && " (pinned)"],
      needed.length > 0 && ["Needs", nameList(needed)],
      plan.route[job] !== null && ["Route", named(plan.route[job])],
      ["Runs", period(plan.start[o], plan.end[o]), !machine && more.pinned && " (pinned)"],
      plan.setupSpan[o] > 0 && ["Setup", `until ${moment(plan.start[o] + plan.setupSpan[o])}`],
      plan.explained && ["Work", duration(plan.span[o] - plan.paused[o]), paused],
      machine?.batch != null && ["Batch", batchText(o)],
      plan.blocked[o] > 0 && ["Blocks", `its machine for ${duration(plan.blocked[o])} more`],
      plan.familyOf(o) !== null && ["Family", named(plan.familyOf(o))],
      plan.changeover[o] > 0 && ["Changeover", `${duration(plan.changeover[o])} before it`],
      more.takes && ["Takes", amountList(more.takes)],
      more.makes && ["Makes", amountList(more.makes)],
      plan.wait[o] > 0 && ["Waits", waitList(o)],
      crowding.length > 0 && ["Meanwhile", crowding.map(([r, time], i) => [i ? ", " : "", named(resources[r].name), ` busy for ${duration(time)}`])],
      more.lag > 0 && !last && ["Lag", `${duration(more.lag)} after it`],
      more.maxLag >= 0 && !last && ["Next step", more.maxLag ? `within ${duration(more.maxLag)}` : "at once"],
      more.lots && !last && ["Moves on", `in ${number(more.lots)} lots`],
      more.release > 0 && ["Step released", moment(more.release)],
      more.deadline !== undefined && ["Step's deadline", moment(more.deadline), plan.end[o] > more.deadline && " (missed)"],
      jobs.dueTo[job] !== null && ["Job due", dueText(job)],
      jobs.deadline[job] !== null && ["Deadline", moment(jobs.deadline[job])],
      plan.statusOf(job) !== "no window" && ["Job ends", delivery(plan, job)],
      plan.critical.has(o) && ["Critical", "on the critical path"],
      change && ["Change", CHANGE_NAMES[change]],
      was && ["Was", slotText(was)],
    ),
  ];
}
