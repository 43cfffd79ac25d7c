// Chooses a summary's group, and says so if the address names one that cannot be shown.

import { canRequest } from "./api.js";
import { byId, element, setChildren, setText } from "./dom.js";
import { go, link, redirect } from "./route.js";
import { groupName, literal, shortened, visible } from "./text.js";

const select = byId("group");
const mostOffered = 12;
let groups = [];
// The name of a summary without groups, to which a link gave one.
let ungrouped = null;

select.addEventListener("change", () => go({ group: groups[select.selectedIndex] }));

function trouble({ route, results }, summary) {
  if (ungrouped === summary.name) return "The link named a group, but this summary has none. It is shown whole.";
  if (!canRequest(route.group)) return "This group’s key is too long for a web address. Read it with freqsql pg show, or choose another.";
  const isMissing = route.group !== null && results && !results.error && !results.groups.includes(route.group);
  return isMissing && summary.state === "live" ? `There is no group ${shortened(groupName(route.group))} at present.` : "";
}

function showTrouble(page, text) {
  const offered = text && ungrouped === null ? page.results?.groups.filter(canRequest).slice(0, mostOffered) ?? [] : [];
  setChildren(byId("group-note"), [text, offered, page.route], () => {
    const links = offered.map((group) => Object.assign(element("a", "", shortened(groupName(group))), { href: link({ ...page.route, group }) }));
    return text ? [text, links.length > 0 ? " There are:" : "", ...links.flatMap((node) => [" ", node])] : [];
  });
}

// optionNames numbers the keys that look alike once they are shortened.
function optionNames() {
  const seen = new Map();
  return groups.map((key) => {
    const name = shortened(groupName(key));
    const number = (seen.get(name) ?? 0) + 1;
    seen.set(name, number);
    return number === 1 ? name : `(${number}) ${name}`;
  });
}

// showGroups returns whether there is a group to show.
export function showGroups(page, summary) {
  const { route, results } = page;
  if (ungrouped !== summary.name || summary.group_by) ungrouped = null;
  if (!summary.group_by && route.group !== null) {
    ungrouped = summary.name;
    redirect({ group: null });
  }
  byId("group-field").hidden = !summary.group_by;
  setText(byId("group-label"), visible(summary.group_by ?? ""));
  const key = route.group ?? "";
  setChildren(byId("group-whole"), key, () => (shortened(key) === key ? [] : [literal(key)]));
  const text = trouble(page, summary);
  showTrouble(page, text);
  const canShow = canRequest(route.group) && (!text || ungrouped !== null);
  if (!results) return canShow;
  const hasGroup = results.groups.includes(route.group);
  if (!hasGroup && route.group === null && results.groups.length > 0) {
    redirect({ group: results.groups.find(canRequest) ?? results.groups[0] });
    return false;
  }
  groups = hasGroup ? results.groups : [route.group, ...results.groups];
  setChildren(select, groups, () => optionNames().map((name, i) => new Option(name, groups[i] ?? "")));
  const index = groups.indexOf(route.group);
  if (select.selectedIndex !== index) select.selectedIndex = index;
  return canShow;
}
