import re

from tests.samples import FIXTURES


def test_a_generated_problem_is_answered_by_the_simulated_person_and_searched_again(web, api):
    path = web.post("/lab", data={"source": "generate", "variables": "5", "strategy": "com"}).url.path
    assert "2. f" in web.post(f"{path}/answer", data={"simulate": "one"}).text
    assert "Done, with a total" in web.post(f"{path}/answer", data={"simulate": "all"}).text
    again = web.post(f"{path}/again", data={"strategy": "value"}).url.path
    web.post(f"{again}/answer", data={"simulate": "all"})
    com, value = (api.get(p.replace("/lab", "/searches")).json()["result"]["questions"] for p in (path, again))
    assert com > value
    assert f"{com} questions" in web.get("/lab").text


def test_a_loaded_problem_takes_typed_answers(web):
    file = {"file": ("problem.json", (FIXTURES / "problem.json").read_bytes())}
    page = web.post("/lab", data={"source": "file", "strategy": "com"}, files=file)
    reply = {"question_id": re.search(r'name="question_id" value="(.*?)"', page.text)[1]}
    assert "at least 2" in web.post(f"{page.url.path}/answer", data=reply | {"cost": "1"}).text
    assert "x2=late" in web.post(f"{page.url.path}/answer", data=reply | {"cost": "3"}).text


def test_a_wcsp_file_is_solved_and_a_faulty_one_refused(web):
    def load(text):
        return web.post("/lab", data={"source": "file"}, files={"file": ("p.wcsp", text)})

    assert "x0=1" in load(b"one 1 2 1 9\n2\n1 0 4 1\n1 3").text
    assert "Line 4" in load(b"one 1 2 1 9\n2\n1 0 4 1\n7 3").text
