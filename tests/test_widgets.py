import matplotlib.pyplot as plt

from labsupport.widgets import Question, quiz, slider


def test_a_slider_shows_one_frame_and_leaves_no_figure_open():
    html = slider(lambda v: plt.plot([0, v]), [1, 2, 3], label="a<b", alt='"A"', start=1).html
    assert html.count("display: none") == 2 and html.count("display: block") == 1
    assert "<output>2</output>" in html and "a<b" not in html and '"A"' not in html
    assert not plt.get_fignums()


def test_a_quiz_keeps_text_as_text_and_moves_the_right_answer_about():
    questions = [Question(f"{k} < x?", ("yes", "<i>"), [("no", "b")]) for k in range(20)]
    assert "<i>" not in quiz(*questions).html
    orders = {html.index("yes<") < html.index("no<") for html in (quiz(q).html for q in questions)}
    assert orders == {True, False}
