// Shows one read of each routine at a time, and marks its possible writers in the code.
"use strict";

const answers = [...document.querySelectorAll(".answer")];
let current = answers[0];

function choose(answer) {
  const routine = answer.closest(".routine");
  const writers = answer.dataset.writers.split(" ");
  for (const other of routine.querySelectorAll(".answer")) {
    other.classList.toggle("chosen", other === answer);
  }
  for (const link of routine.querySelectorAll("a.read")) {
    link.setAttribute("aria-current", String(answerOf(link) === answer));
  }
  for (const id of routine.querySelectorAll("[data-write]")) {
    id.classList.toggle("possible", writers.includes(id.dataset.write));
  }
  for (const line of routine.querySelectorAll(".listing tr")) {
    line.classList.toggle("writer", line.querySelector(".possible") !== null);
  }
  current = answer;
}

function answerOf(link) {
  return document.getElementById(decodeURIComponent(link.hash.slice(1)));
}

// Keeps the address, so that it can be shared, without the jump that following a link makes.
function follow(link) {
  choose(answerOf(link));
  history.replaceState(null, "", link.hash);
  link.focus();
}

function showAddress() {
  const answer = location.hash && answerOf(location);
  if (!answers.includes(answer)) return;
  choose(answer);
  linkTo(answer).scrollIntoView({ block: "nearest" });
}

function linkTo(answer) {
  return document.querySelector(`a.read[href="#${CSS.escape(answer.id)}"]`);
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a.read");
  if (!link) return;
  event.preventDefault();
  follow(link);
});

document.addEventListener("keydown", (event) => {
  const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (!step || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const next = answers[answers.indexOf(current) + step];
  if (!next) return;
  event.preventDefault();
  follow(linkTo(next));
});

window.addEventListener("hashchange", showAddress);

document.documentElement.classList.add("scripted");
for (const first of document.querySelectorAll(".answer:first-child")) choose(first);
current = answers[0];
showAddress();
