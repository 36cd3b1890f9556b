// Fills in XForms on JavaRosa, the engine of ODK Collect. xforms.py runs it and defines the JSON.

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.javarosa.core.model.Constants;
import org.javarosa.core.model.FormDef;
import org.javarosa.core.model.FormIndex;
import org.javarosa.core.model.SelectChoice;
import org.javarosa.core.model.data.AnswerDataFactory;
import org.javarosa.core.model.data.IAnswerData;
import org.javarosa.core.model.data.SelectOneData;
import org.javarosa.core.model.data.UncastData;
import org.javarosa.core.model.instance.InstanceInitializationFactory;
import org.javarosa.core.reference.PrefixedRootFactory;
import org.javarosa.core.reference.Reference;
import org.javarosa.core.reference.ReferenceManager;
import org.javarosa.core.reference.ResourceReference;
import org.javarosa.core.services.PropertyManager;
import org.javarosa.form.api.FormEntryCaption;
import org.javarosa.form.api.FormEntryController;
import org.javarosa.form.api.FormEntryModel;
import org.javarosa.form.api.FormEntryPrompt;
import org.javarosa.model.xform.XFormSerializingVisitor;
import org.javarosa.model.xform.XFormsModule;
import org.javarosa.xform.util.XFormUtils;
import org.opendatakit.validate.StubPropertyManager;

public class Fill {
  public record Case(Map<String, String> answers, String language, String closing) {}

  public record Job(String xform, String media, List<Case> cases) {}

  public record Shown(String label, String hint, List<String[]> choices) {}

  public record Violation(String kind, String message) {}

  public record Filled(
      String xml, List<String> entered, Map<String, Shown> shown, Map<String, Violation> violations) {}

  public static void main(String[] arguments) throws Exception {
    new XFormsModule().registerModule();
    PropertyManager.setPropertyManager(new StubPropertyManager());
    var json = new ObjectMapper();
    var results = new ArrayList<List<Filled>>();
    for (Job job : json.readValue(System.in, Job[].class)) {
      attach(Path.of(job.media()));
      var filled = new ArrayList<Filled>();
      for (Case each : job.cases()) {
        filled.add(new Fill(job.xform()).fill(each));
      }
      results.add(filled);
    }
    json.writeValue(System.out, results);
  }

  /** Serves the form's jr://file-csv/ references from a folder, as Collect does. */
  private static void attach(Path media) {
    ReferenceManager.instance().reset();
    ReferenceManager.instance().addReferenceFactory(new PrefixedRootFactory(new String[] {"file-csv/"}) {
      @Override
      protected Reference factory(String name, String uri) {
        return new ResourceReference(uri) {
          @Override
          public String getLocalURI() {
            return media.resolve(name).toString();
          }

          @Override
          public boolean doesBinaryExist() {
            return Files.exists(media.resolve(name));
          }
        };
      }
    });
  }

  private final FormDef form;
  private final FormEntryModel model;
  private final FormEntryController controller;

  private Fill(String xform) throws Exception {
    form = XFormUtils.getFormFromInputStream(new ByteArrayInputStream(xform.getBytes(StandardCharsets.UTF_8)));
    model = new FormEntryModel(form);
    controller = new FormEntryController(model);
    form.initialize(true, new InstanceInitializationFactory());
  }

  private Filled fill(Case wanted) throws IOException {
    if (wanted.language() != null) {
      controller.setLanguage(languageOf(wanted.language()));
    }
    var entered = new ArrayList<String>();
    walk((name, caption) -> {
      if (caption instanceof FormEntryPrompt prompt && enter(prompt, wanted.answers().get(name))) {
        entered.add(name);
      }
    });
    if (wanted.closing() != null) {
      controller.setLanguage(languageOf(wanted.closing()));
    }
    var shown = new LinkedHashMap<String, Shown>();
    var violations = new LinkedHashMap<String, Violation>();
    walk((name, caption) -> {
      shown.put(name, show(caption));
      if (caption instanceof FormEntryPrompt prompt) {
        violations.compute(name, (key, none) -> violation(prompt));
      }
    });
    controller.finalizeFormEntry();
    byte[] xml = new XFormSerializingVisitor().serializeInstance(form.getInstance());
    return new Filled(new String(xml, StandardCharsets.UTF_8), entered, shown, violations);
  }

  private String languageOf(String locale) {
    return Arrays.stream(model.getLanguages())
        .filter(name -> name.endsWith("(" + locale + ")"))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("The form has no language " + locale));
  }

  /** Visits the relevant groups and questions in order, so an answer decides what follows it. */
  private void walk(BiConsumer<String, FormEntryCaption> visit) {
    controller.jumpToIndex(FormIndex.createBeginningOfFormIndex());
    while (controller.stepToNextEvent() != FormEntryController.EVENT_END_OF_FORM) {
      boolean isQuestion = model.getEvent() == FormEntryController.EVENT_QUESTION;
      visit.accept(
          model.getFormIndex().getReference().getNameLast(),
          isQuestion ? model.getQuestionPrompt() : model.getCaptionPrompt());
    }
  }

  /** Stores an answer even against a constraint, as Web Forms does; violation() reports that. */
  private boolean enter(FormEntryPrompt prompt, String text) {
    if (text == null || prompt.isReadOnly()) {
      return false;
    }
    IAnswerData answer;
    if (text.isEmpty()) {
      answer = null;
    } else if (prompt.getControlType() == Constants.CONTROL_SELECT_ONE) {
      var choice = prompt.getSelectChoices().stream().filter(each -> each.getValue().equals(text)).findFirst();
      if (choice.isEmpty()) {
        return false;
      }
      answer = new SelectOneData(choice.get().selection());
    } else {
      answer = AnswerDataFactory.template(prompt.getControlType(), prompt.getDataType()).cast(new UncastData(text));
    }
    controller.saveAnswer(answer, true);
    return true;
  }

  private Violation violation(FormEntryPrompt prompt) {
    IAnswerData answer = prompt.getAnswerValue();
    if (prompt.isRequired() && answer == null) {
      return new Violation("required", null);
    }
    if (!form.evaluateConstraint(prompt.getIndex().getReference(), answer)) {
      return new Violation("constraint", prompt.getConstraintText());
    }
    return null;
  }

  private static Shown show(FormEntryCaption caption) {
    var choices = new ArrayList<String[]>();
    if (!(caption instanceof FormEntryPrompt prompt)) {
      return new Shown(caption.getLongText(), null, choices);
    }
    if (prompt.getControlType() == Constants.CONTROL_SELECT_ONE) {
      for (SelectChoice choice : prompt.getSelectChoices()) {
        choices.add(new String[] {choice.getValue(), prompt.getSelectChoiceText(choice)});
      }
    }
    return new Shown(prompt.getLongText(), prompt.getHelpText(), choices);
  }
}
