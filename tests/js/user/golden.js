// The same golden test for each runner. COLOR stands for a change to what is tested.
import { assertGolden, render, writeReport } from "rastile";

export function declare(test, after) {
  after(() => writeReport("reports/golden.html"));
  test("the cube", async () => {
    const frame = await render("assets/cube.obj", { size: 32, background: process.env.COLOR, depth: true });
    await assertGolden(frame, new URL("golden/cube", import.meta.url), { pin: ["depth"] });
  });
}
